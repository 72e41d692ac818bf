/**
 * How passes are listed and run: one table for each stage, and one loop that times, verifies and keeps snapshots.
 */
package dev.weft.internal.ir.pass;
