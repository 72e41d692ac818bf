/**
 * The verifier: what must hold of IR that comes from outside, and after every pass.
 */
package dev.weft.internal.ir.verify;
