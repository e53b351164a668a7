using System.Runtime.ExceptionServices;

namespace HydroDsl.Runtime.Solvers;

/// <summary>
/// Threads that each own a <see cref="StageSolver"/>. A backward pass synchronises them at every stage, thousands of
/// times a second, so they wait by spinning briefly before they sleep.
/// </summary>
internal sealed class Workers : IDisposable
{
    /// <summary>How often an idle thread spins before it sleeps until the next job.</summary>
    private const int SpinsBeforeSleep = 1000;

    /// <summary>How often the caller spins, while others finish its job, before it starts to sleep between looks.</summary>
    private const int SpinsBeforeNaps = 2000;

    /// <summary>The first is for the calling thread.</summary>
    private readonly StageSolver[] solvers;

    private readonly bool keepsEveryCut;
    private readonly List<Thread> threads = [];
    private readonly SemaphoreSlim wake = new(0);
    private readonly Lock failureLock = new();
    private CancellationToken cancel;

    /// <summary>The work of the solvers that have been replaced.</summary>
    private SolveCounts earlier;

    private Job? job;
    private int sleepers;
    private volatile bool disposed;

    public Workers(int count, CancellationToken cancel)
        : this(count, keepsEveryCut: false, cancel) { }

    public Workers(int count, bool keepsEveryCut, CancellationToken cancel)
    {
        this.cancel = cancel;
        this.keepsEveryCut = keepsEveryCut;
        solvers = [.. Enumerable.Range(0, count).Select(_ => NewSolver())];
    }

    public SolveCounts Counts => solvers.Aggregate(earlier, (sum, solver) => sum + CountsOf(solver));

    /// <summary>
    /// Wraps each call of <see cref="Run"/> while every rank makes the same calls, so that they run out of time together.
    /// </summary>
    public Action<Action>? InStepWithRanks { get; set; }

    /// <summary>Lets another token cancel the work from now on. The solvers are new, since a cancelled one may be in any state.</summary>
    public void UseCancellation(CancellationToken token)
    {
        if (token == cancel)
            return;
        earlier = Counts;
        cancel = token;
        for (int k = 0; k < solvers.Length; k++)
        {
            solvers[k].Dispose();
            solvers[k] = NewSolver();
        }
    }

    /// <summary>Runs items 0 to count - 1 in any order. If some throw, the exception of the lowest one is rethrown.</summary>
    public void Run(int count, Action<StageSolver, int> work)
    {
        if (InStepWithRanks is null)
            RunHere(count, work);
        else
            InStepWithRanks(() => RunHere(count, work));
    }

    public void Dispose()
    {
        disposed = true;
        wake.Release(threads.Count + 1);
        threads.ForEach(thread => thread.Join());
        wake.Dispose();
        foreach (StageSolver solver in solvers)
            solver.Dispose();
    }

    private static SolveCounts CountsOf(StageSolver solver) => new(solver.Solves, solver.BuiltInSolves, solver.Fallbacks, solver.Pivots);

    private void RunHere(int count, Action<StageSolver, int> work)
    {
        var next = new Job(count, work);
        if (count > 1 && solvers.Length > 1)
        {
            while (threads.Count + 1 < Math.Min(count, solvers.Length))
                Start(threads.Count + 1);
            Interlocked.Exchange(ref job, next);
            WakeAll();
        }
        Work(next, solvers[0]);
        var wait = new SpinWait();
        while (Volatile.Read(ref next.Unfinished) > 0)
            wait.SpinOnce(sleep1Threshold: SpinsBeforeNaps);
        next.Failure?.Throw();
    }

    private void WakeAll()
    {
        int asleep = Interlocked.Exchange(ref sleepers, 0);
        if (asleep > 0)
            wake.Release(asleep);
    }

    private StageSolver NewSolver() => new(cancel) { KeepsEveryCut = keepsEveryCut };

    private void Start(int worker)
    {
        var thread = new Thread(() => Serve(worker)) { IsBackground = true };
        threads.Add(thread);
        thread.Start();
    }

    private void Serve(int worker)
    {
        Job? done = null;
        var wait = new SpinWait();
        while (!disposed)
        {
            Job? next = Volatile.Read(ref job);
            if (next is not null && next != done)
            {
                Work(next, solvers[worker]);
                done = next;
                wait.Reset();
            }
            else if (wait.Count < SpinsBeforeSleep)
            {
                wait.SpinOnce(sleep1Threshold: -1);
            }
            else
            {
                // A job posted between the test above and this count would wake nobody, hence the second look.
                Interlocked.Increment(ref sleepers);
                if (Volatile.Read(ref job) == done)
                    wake.Wait(CancellationToken.None);
                wait.Reset();
            }
        }
    }

    private void Work(Job current, StageSolver solver)
    {
        while (true)
        {
            int item = Interlocked.Increment(ref current.Taken) - 1;
            if (item >= current.Count)
                return;
            try
            {
                // Only the lowest failure counts, and millions of later ones would each take the time of an exception.
                if (item < Volatile.Read(ref current.FailedItem))
                {
                    cancel.ThrowIfCancellationRequested();
                    current.Work(solver, item);
                }
            }
            catch (Exception e)
            {
                lock (failureLock)
                {
                    if (item < current.FailedItem)
                    {
                        current.Failure = ExceptionDispatchInfo.Capture(e);
                        current.FailedItem = item;
                    }
                }
            }
            Interlocked.Decrement(ref current.Unfinished);
        }
    }

    /// <summary>One call of <see cref="Run"/>. Threads take its items by counting up <see cref="Taken"/>.</summary>
    private sealed class Job(int count, Action<StageSolver, int> work)
    {
        public readonly int Count = count;
        public readonly Action<StageSolver, int> Work = work;
        public int Taken;
        public int Unfinished = count;

        /// <summary>The lowest item that has thrown so far.</summary>
        public int FailedItem = int.MaxValue;

        public ExceptionDispatchInfo? Failure;
    }
}
