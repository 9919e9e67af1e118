/**
 * A table's columns as they were read: their cells, batches of those, and what a scan finds in
 * them.
 */
@NullMarked
package proxfit.internal.design.columns;

import org.jspecify.annotations.NullMarked;
