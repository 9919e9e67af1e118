/** A table checked, scaled and placed for a plan, and the way back to its units. */
@NullMarked
package proxfit.internal.fit.setup;

import org.jspecify.annotations.NullMarked;
