/**
 * Rows in primitive dense and compressed-sparse blocks, and the sums that are gathered over them.
 */
@NullMarked
package proxfit.internal.math.block;

import org.jspecify.annotations.NullMarked;
