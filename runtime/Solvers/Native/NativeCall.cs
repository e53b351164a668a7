namespace HydroDsl.Runtime.Solvers.Native;

/// <summary>
/// Makes long calls into one native solver. A solver asks whether to stop only now and then, and never in its presolve or while it
/// factors. So the call runs on a thread of its own, which is left to end by itself if it does not stop soon after it is cancelled.
/// </summary>
internal sealed class NativeCall(CancellationToken cancel)
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    /// <summary>How many ticks a cancelled solver gets to return what it has.</summary>
    private const int TicksToStop = 3;

    private Task? abandoned;

    /// <param name="onTick">Called a few times a second, on the caller's thread.</param>
    /// <exception cref="OperationCanceledException">The call was abandoned. Nothing but <see cref="Release"/> may follow.</exception>
    public T Run<T>(Func<T> call, Action? onTick = null)
    {
        if (!cancel.CanBeCanceled && onTick is null)
            return call();
        Task<T> running = Task.Factory.StartNew(call, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            Wait(running, onTick);
        }
        catch
        {
            abandoned = running;
            throw;
        }
        return running.GetAwaiter().GetResult();
    }

    /// <summary>Frees the solver's memory: now or, if a call was abandoned, when that ends.</summary>
    public void Release(Action free)
    {
        if (abandoned is null)
            free();
        else
            abandoned.ContinueWith(_ => free(), TaskScheduler.Default);
    }

    private void Wait(Task running, Action? onTick)
    {
        int ticksLeft = TicksToStop;
        while (true)
        {
            // Unlike Wait, this does not throw what the call threw.
            bool hasEnded = Task.WaitAny([running], Tick) >= 0;
            if (hasEnded)
                return;
            if (cancel.IsCancellationRequested)
                ticksLeft--;
            if (ticksLeft == 0)
                throw new OperationCanceledException(cancel);
            onTick?.Invoke();
        }
    }
}
