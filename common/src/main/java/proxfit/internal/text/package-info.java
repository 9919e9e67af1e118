/** The handling of a user's text and numerals that every reader and writer shares. */
@NullMarked
package proxfit.internal.text;

import org.jspecify.annotations.NullMarked;
