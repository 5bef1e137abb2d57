//! Each theory, from outside.
