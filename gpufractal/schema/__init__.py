"""How settings are declared, checked and written back."""
