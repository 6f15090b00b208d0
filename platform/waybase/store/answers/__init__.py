"""Writing stored answers: runs, matrices and reaches."""
