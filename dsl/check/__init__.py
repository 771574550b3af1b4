"""From the parse tree to the AST: names resolved, kinds checked and macros expanded."""
