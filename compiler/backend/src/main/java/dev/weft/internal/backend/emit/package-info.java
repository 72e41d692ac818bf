/**
 * Writes functions and data as fragments of text for the GNU assembler, one for each symbol.
 * Targets supply only the spelling of registers, addresses and conditions.
 */
package dev.weft.internal.backend.emit;
