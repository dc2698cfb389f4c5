"""Every option, declared once. The command line, the library and instance files all fill these records."""
