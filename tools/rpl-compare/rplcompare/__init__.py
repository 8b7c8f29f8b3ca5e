"""rpl-compare: runs programs under many configurations of rplc, and compares them."""
