"""What every layer needs: the error type, safe file writing and the compiler."""
