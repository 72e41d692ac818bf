/**
 * The weft command.
 * Each subcommand is a picocli class.
 */
package dev.weft.internal.cli.command;
