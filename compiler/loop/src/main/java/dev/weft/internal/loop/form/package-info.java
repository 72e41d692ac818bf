/**
 * What loop passes share: the normal form of a loop, ways to copy one, and what code costs on the profile.
 */
package dev.weft.internal.loop.form;
