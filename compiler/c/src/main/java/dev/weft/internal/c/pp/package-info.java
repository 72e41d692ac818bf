/**
 * The preprocessor: one library for the client's agent and for the parser service.
 * It turns files into text with line markers, and maps places in that text back to the files.
 */
package dev.weft.internal.c.pp;
