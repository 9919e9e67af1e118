/**
 * Constraint sets, the penalty, and their joint proximal map. A new set is one line in {@link
 * Constraints} that describes it to a {@link Region.Builder}.
 */
@NullMarked
package proxfit.internal.objective.set;

import org.jspecify.annotations.NullMarked;
