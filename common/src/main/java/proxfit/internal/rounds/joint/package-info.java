/** The losses that are no sums over rows: times to an event, and ordered classes. */
@NullMarked
package proxfit.internal.rounds.joint;

import org.jspecify.annotations.NullMarked;
