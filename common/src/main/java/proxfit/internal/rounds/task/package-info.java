/** How a solver reaches its rows: tasks that go to every partition, and their accounts. */
@NullMarked
package proxfit.internal.rounds.task;

import org.jspecify.annotations.NullMarked;
