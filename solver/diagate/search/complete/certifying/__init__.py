"""The complete searches, writing a certificate as they go. They import its checker, which imports nothing back."""
