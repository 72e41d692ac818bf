/**
 * Tests of the whole system, through bin/weft-cc and bin/weft as a user runs them.
 * Most share one embedded server.
 */
package dev.weft.internal.system;
