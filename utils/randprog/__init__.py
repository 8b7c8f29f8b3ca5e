"""Random valid ROOPL++ programs whose results are known without the compiler."""
