/**
 * A program that uses Weft through its Java client.
 */
package dev.weft.examples;
