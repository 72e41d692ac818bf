/**
 * The report of {@code weft explain}: runs the stages with snapshots, and packs what they show into one page.
 * The page's style and script are this package's resources; {@code data.js} has the types of what is packed.
 */
package dev.weft.internal.cli.explain;
