/**
 * The typed syntax tree that semantic analysis gives to lowering: checked, with names resolved, conversions explicit,
 * constants folded and initializers flattened. Start at {@code TranslationUnit}.
 */
package dev.weft.internal.c.ast;
