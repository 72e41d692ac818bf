/**
 * gcc's command line: response files, the table of options,
 * and the invocation that they describe.
 */
package dev.weft.internal.cli.options;
