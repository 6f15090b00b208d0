"""The syntaxes that several formats share: numbers, JSON, XML and DIMACS lines."""
