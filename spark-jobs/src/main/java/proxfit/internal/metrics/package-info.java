/** How good predictions are, gathered in one mergeable pass. */
@NullMarked
package proxfit.internal.metrics;

import org.jspecify.annotations.NullMarked;
