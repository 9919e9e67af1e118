/** A fit as people and their tools read it: text, tables, charts and pages. */
@NullMarked
package proxfit.internal.report;

import org.jspecify.annotations.NullMarked;
