/** From settings and partitions to a result: the checks, the defaults and the choice of solver. */
@NullMarked
package proxfit.internal.fit;

import org.jspecify.annotations.NullMarked;
