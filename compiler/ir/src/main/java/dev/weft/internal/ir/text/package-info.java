/**
 * The IR's text form, which round-trips. docs/ir.md describes it.
 */
package dev.weft.internal.ir.text;
