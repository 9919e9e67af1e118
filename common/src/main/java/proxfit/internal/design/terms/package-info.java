/**
 * The one description of a model's terms: how it is decided from a table's columns, and how it
 * encodes their batches and rows.
 */
@NullMarked
package proxfit.internal.design.terms;

import org.jspecify.annotations.NullMarked;
