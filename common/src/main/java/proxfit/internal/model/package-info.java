/** Saved models as plain values, for readers that have no Spark. */
@NullMarked
package proxfit.internal.model;

import org.jspecify.annotations.NullMarked;
