/** One model for each group: the shuffle, the fits and updates, and their tables and page. */
@NullMarked
package proxfit.internal.groups;

import org.jspecify.annotations.NullMarked;
