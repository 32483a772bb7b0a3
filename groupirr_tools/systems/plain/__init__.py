"""Small systems in Python's own integers, which is over before numpy and LLVM have loaded."""
