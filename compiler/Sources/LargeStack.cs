namespace HydroDsl.Compiler.Sources;

/// <summary>Runs work on a thread with room for the deepest nesting that the limits allow.</summary>
internal static class LargeStack
{
    /// <summary>The stack's size. It is address space, and takes memory only as far as it is used.</summary>
    private const int Bytes = 256 << 20;

    /// <summary>Whether this thread already has such a stack.</summary>
    [ThreadStatic]
    private static bool isLarge;

    public static T Run<T>(Func<T> work) => isLarge ? work() : Start(work).GetAwaiter().GetResult();

    public static Task<T> Start<T>(Func<T> work)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        void Work()
        {
            isLarge = true;
            try
            {
                result.SetResult(work());
            }
            catch (Exception e)
            {
                result.SetException(e);
            }
        }

        new Thread(Work, Bytes) { IsBackground = true }.Start();
        return result.Task;
    }
}
