/**
 * The C front end, from text to units of IR. {@code ParserStage} chains its parts: {@code pp} and {@code lex}, then
 * {@code parse} with {@code sema}, then {@code lower}.
 */
package dev.weft.internal.c;
