"""Names, numbers and text as users type and read them."""
