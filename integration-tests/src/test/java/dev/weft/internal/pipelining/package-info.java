/**
 * Tests of the schedulers through the whole compiler: random loops on built-in and random profiles, at every trip
 * count, and the effect of a profile on the code.
 */
package dev.weft.internal.pipelining;
