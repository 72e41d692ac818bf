/**
 * What gcc's driver does, on behalf of a caller: preprocess, compile through a gateway, assemble and link,
 * with dependency files, diagnostics, the direct cache and the fallback.
 */
package dev.weft.internal.cli.driver;
