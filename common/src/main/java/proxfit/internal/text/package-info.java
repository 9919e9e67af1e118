/** A user's text and numerals, and the sentences and faults that go back. */
@NullMarked
package proxfit.internal.text;

import org.jspecify.annotations.NullMarked;
