"""The verifier. It shares the file readers with the producers, and no mathematics."""
