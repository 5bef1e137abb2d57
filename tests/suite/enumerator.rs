//! The enumerator and the function searches, from outside.
