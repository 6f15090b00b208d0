"""Jump point search with stored jumps, for uniform 8-move maps.

After Harabor and Grastien, *Improving Jump Point Search*.
"""
