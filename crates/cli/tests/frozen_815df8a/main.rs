//! Programs written against release 815df8a, which every later release must run unchanged.
//!
//! Never edit this folder. If one of these tests fails or stops compiling, mend the product.

mod commands;
mod library;
