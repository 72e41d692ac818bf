/**
 * Stack frames: which registers are saved, where each slot lies, and on which paths a frame is needed at all.
 * Targets supply only the text of prologues and epilogues.
 */
package dev.weft.internal.backend.frame;
