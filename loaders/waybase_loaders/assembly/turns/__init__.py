"""Forbidden turns and turn costs for any network, from a table or from TNTP's zones."""
