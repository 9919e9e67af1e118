package proxfit.internal.fit.selection;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.SharedPass;
import proxfit.internal.rounds.task.BlockDeal;
import proxfit.internal.rounds.task.Chain;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.Routing;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Task;

/**
 * Lets several solvers share their passes over one table, without their knowing.
 *
 * <p>Each solver runs in a thread of its own, on a lane. A round waits until every solver that is
 * still at work has asked for one, and the calling thread then sends all their tasks as one job. A
 * solver's answers depend on its own tasks alone, so the result does not depend on timing.
 */
public final class Lockstep {
  private sealed interface Event {}

  private record Request(
      int solver, SharedPass.Part part, CompletableFuture<Optional<Serializable>> answer)
      implements Event {}

  private record Ended(int solver, @Nullable Throwable failure) implements Event {}

  /** The number of the solver that a thread runs. */
  private static final ThreadLocal<Integer> SOLVER = new ThreadLocal<>();

  /** The driver's memory for the fits that run side by side. */
  private static final double LANES_BYTES = 2e9;

  private final Partitions table;
  private final Monitor journal;
  private final int width;
  private final BlockingQueue<Event> events = new LinkedBlockingQueue<>();

  /** At most width solvers run at a time. The monitor only lends its journal. */
  public Lockstep(Partitions table, Monitor journal, int width) {
    this.table = table;
    this.journal = journal;
    this.width = width;
  }

  /**
   * For how many such fits the driver has memory: each has its secants and working vectors, and the
   * halves of its own and each partition's matrix.
   */
  public static int room(Problem problem) {
    double size = problem.size();
    double matrices =
        (8.0 + problem.rows().partitions().count())
            * Math.pow(Math.min(size, Limits.USUAL.matrixSide()), 2)
            / 2;
    return (int)
        Math.max(1, LANES_BYTES / Double.BYTES / (Math.min(3e7, 60 * size) + 20 * size + matrices));
  }

  /** A view of the table, for use inside {@link #run}. */
  public Partitions lane(RowFilter view) {
    return new Lane(view);
  }

  /** The solvers' results in their order. If one fails, the others are stopped. */
  public <T> List<T> run(List<Supplier<T>> solvers) {
    Map<Integer, T> results = new ConcurrentHashMap<>();
    for (int first = 0; first < solvers.size(); first += width) {
      List<Thread> threads =
          IntStream.range(first, Math.min(solvers.size(), first + width))
              .mapToObj(s -> start(s, () -> results.put(s, solvers.get(s).get())))
              .toList();
      try {
        conduct(threads.size());
      } catch (InterruptedException e) {
        throw cancelled();
      } finally {
        threads.forEach(Thread::interrupt);
      }
    }
    return List.copyOf(new TreeMap<>(results).values());
  }

  private Thread start(int solver, Runnable work) {
    Runnable solve =
        () -> {
          SOLVER.set(solver);
          try {
            work.run();
            events.add(new Ended(solver, null));
          } catch (RuntimeException | Error failure) {
            events.add(new Ended(solver, failure));
          }
        };
    Thread thread = new Thread(solve, "proxfit-lane-" + solver);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  private void conduct(int solvers) throws InterruptedException {
    for (int working = solvers; working > 0; ) {
      TreeMap<Integer, Request> waiting = new TreeMap<>();
      while (waiting.size() < working) {
        Event event = events.take();
        if (event instanceof Request request) {
          waiting.put(request.solver, request);
        } else if (((Ended) event).failure instanceof RuntimeException failure) {
          throw failure;
        } else if (((Ended) event).failure instanceof Error failure) {
          throw failure;
        } else {
          working--;
        }
      }
      List<Request> requests = List.copyOf(waiting.values());
      if (!requests.isEmpty()) {
        @Nullable Serializable[] answers =
            new SharedPass(requests.stream().map(Request::part).toList()).runOn(table, journal);
        for (int r = 0; r < answers.length; r++) {
          requests.get(r).answer.complete(Optional.ofNullable(answers[r]));
        }
      }
    }
  }

  private static CancellationException cancelled() {
    Thread.currentThread().interrupt();
    return new CancellationException("The fit was interrupted.");
  }

  private final class Lane implements Partitions {
    private final RowFilter view;

    Lane(RowFilter view) {
      this.view = view;
    }

    @Override
    public int count() {
      return table.count();
    }

    @Override
    @SuppressWarnings("unchecked")
    public <A extends Serializable> Optional<A> round(Task<A> task) {
      SharedPass.Part part = new SharedPass.Part(view, task);
      // Only rounds in step have an order in which a journal can keep them.
      if (!table.isRemote() && !journal.keepsEveryRound()) {
        return (Optional<A>) part.alone(table);
      }
      Request request = new Request(requireNonNull(SOLVER.get()), part, new CompletableFuture<>());
      events.add(request);
      try {
        return (Optional<A>) request.answer.get();
      } catch (InterruptedException | java.util.concurrent.ExecutionException e) {
        throw cancelled();
      }
    }

    /** Such rounds are not shared: each solver's partitions keep something of their own. */
    @Override
    public <S extends Serializable> Chain<S> chain(RowFilter filter) {
      return table.chain(view.then(filter));
    }

    @Override
    public Partitions rewritten(RowFilter filter) {
      return new Lane(view.then(filter));
    }

    @Override
    public Partitions sample(RowFilter filter) {
      return rewritten(filter);
    }

    @Override
    public Partitions joined(int[] firsts) {
      throw new IllegalStateException("A lane shares its partitions.");
    }

    @Override
    public Partitions redistributed(Routing routing) {
      throw new IllegalStateException("A lane shares its partitions.");
    }

    /** Nor is a round on a shuffled copy. */
    @Override
    public Partitions routed(Routing routing) {
      return table.routed(
          new Routing(
              routing.firstRows(),
              routing.targets(),
              view.then(routing.filter()),
              routing.packing(),
              routing.rule(),
              routing.arrangement()));
    }

    @Override
    public Partitions dealt(BlockDeal deal) {
      throw new IllegalStateException("A lane shares its folds.");
    }

    @Override
    public Partitions collected() {
      return this;
    }

    @Override
    public boolean isRemote() {
      return table.isRemote();
    }
  }
}
