/**
 * What Weft keeps on this machine: the installation, the home folder, its sockets,
 * the processes recorded there and the counts of compiles.
 */
package dev.weft.internal.cli.local;
