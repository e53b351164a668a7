using System.Diagnostics;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>Solves a program with Ipopt's interior-point method.</summary>
internal sealed unsafe class Ipopt
{
    // What a callback returns to Ipopt.
    private const int Success = 1;
    private const int Failure = 0;

    /// <summary>Ipopt's usual linear solver, MUMPS, keeps global state.</summary>
    private static readonly Lock OneAtATime = new();

    private readonly NonlinearProgram program;
    private readonly SolverLimits limits;
    private readonly Jacobian jacobian;
    private readonly Hessian hessian;
    private readonly long began = Stopwatch.GetTimestamp();
    private volatile int iterations;

    private Ipopt(NonlinearProgram program, SolverLimits limits)
    {
        this.program = program;
        this.limits = limits;
        jacobian = new Jacobian(program);
        hessian = new Hessian(program);
    }

    public static NonlinearSolution Solve(NonlinearProgram program, double[] start, SolverLimits limits)
    {
        if (!IpoptNative.IsInstalled)
            throw IpoptNative.Missing();
        HashSet<int> curvedRows = [.. program.Terms.Select(term => term.Row)];
        HashSet<int> curvedColumns = [.. program.Terms.SelectMany(term => term.Columns)];
        var scaling = new Rescaling(program.Lp, curvedRows.Contains, curvedColumns.Contains);
        var ipopt = new Ipopt(program with { Lp = scaling.Apply(program.Lp) }, limits);
        NonlinearSolution SolveAlone()
        {
            lock (OneAtATime)
                return ipopt.Solve(scaling.ScaleValues(start));
        }

        NonlinearSolution solution = new NativeCall(limits.Cancel).Run(SolveAlone, () => limits.OnIteration?.Invoke(ipopt.iterations));
        limits.OnIteration?.Invoke(solution.Iterations);
        scaling.Restore(solution.Values, solution.Duals);
        return solution;
    }

    // The callbacks have the parameters of Ipopt's C interface: n counts the columns and m the rows.
    private static Ipopt Of(nint user) => (Ipopt)GCHandle.FromIntPtr(user).Target!;

    [UnmanagedCallersOnly]
    private static int Objective(int n, double* x, byte isNew, double* value, nint user)
    {
        *value = Of(user).program.Objective(new(x, n));
        return Success;
    }

    [UnmanagedCallersOnly]
    private static int Gradient(int n, double* x, byte isNew, double* gradient, nint user)
    {
        Of(user).program.Lp.Cost.CopyTo(new Span<double>(gradient, n));
        return Success;
    }

    [UnmanagedCallersOnly]
    private static int Rows(int n, double* x, byte isNew, int m, double* activity, nint user)
    {
        Jacobian jacobian = Of(user).jacobian;
        jacobian.Evaluate(new(x, n));
        jacobian.Activity.CopyTo(new Span<double>(activity, m));
        return Array.TrueForAll(jacobian.Activity, double.IsFinite) ? Success : Failure;
    }

    [UnmanagedCallersOnly]
    private static int FirstDerivatives(int n, double* x, byte isNew, int m, int count, int* rows, int* columns, double* values, nint user)
    {
        Jacobian jacobian = Of(user).jacobian;
        if (values != null)
        {
            jacobian.Evaluate(new(x, n));
            jacobian.Value.CopyTo(new Span<double>(values, count));
            return Array.TrueForAll(jacobian.Value, double.IsFinite) ? Success : Failure;
        }

        // Without room for values, Ipopt asks for the sparsity pattern.
        jacobian.Column.CopyTo(new Span<int>(columns, count));
        for (int i = 0; i < m; i++)
            new Span<int>(rows, count)[jacobian.RowStart[i]..jacobian.RowStart[i + 1]].Fill(i);
        return Success;
    }

    [UnmanagedCallersOnly]
    private static int SecondDerivatives(
        int n,
        double* x,
        byte isNew,
        double objectiveWeight,
        int m,
        double* weights,
        byte areNew,
        int count,
        int* rows,
        int* columns,
        double* values,
        nint user
    )
    {
        Hessian hessian = Of(user).hessian;
        if (values != null)
        {
            hessian.Evaluate(new(x, n), new(weights, m), new(values, count));
            return Success;
        }
        for (int k = 0; k < count; k++)
        {
            rows[k] = hessian.Entries[k].Row;
            columns[k] = hessian.Entries[k].Column;
        }
        return Success;
    }

    [UnmanagedCallersOnly]
    private static int Iteration(
        int mode,
        int count,
        double objective,
        double primal,
        double dual,
        double mu,
        double step,
        double shift,
        double dualStep,
        double primalStep,
        int trials,
        nint user
    )
    {
        Ipopt self = Of(user);
        self.iterations = count;
        bool isLate = Stopwatch.GetElapsedTime(self.began).TotalSeconds > self.limits.Seconds;
        return isLate || self.limits.Cancel.IsCancellationRequested ? Failure : Success;
    }

    private NonlinearSolution Solve(double[] x)
    {
        LinearProgram lp = program.Lp;
        var multipliers = new double[lp.Rows];
        nint problem = Create();
        var self = GCHandle.Alloc(this);
        int exitCode;
        try
        {
            exitCode = IpoptNative.Solve(problem, x, multipliers, GCHandle.ToIntPtr(self));
        }
        finally
        {
            IpoptNative.Free(problem);
            self.Free();
        }
        limits.Cancel.ThrowIfCancellationRequested();
        var (status, reason) = IpoptExits.Judge((IpoptExit)exitCode);

        // Ipopt's multipliers have the opposite sign of an LP's duals.
        double[] rowDuals = Array.ConvertAll(multipliers, multiplier => -multiplier);
        return new NonlinearSolution(status, x, rowDuals, iterations, 0) { Reason = reason };
    }

    private nint Create()
    {
        var callbacks = new IpoptCallbacks
        {
            Objective = &Objective,
            Rows = &Rows,
            Gradient = &Gradient,
            Jacobian = &FirstDerivatives,
            Hessian = &SecondDerivatives,
            Iteration = &Iteration,
        };
        nint problem = IpoptNative.Create(program.Lp, jacobian.Column.Length, hessian.Entries.Length, callbacks);
        if (problem == 0)
            throw new StudyException(RunStatus.SolverFailed, "Ipopt rejected the problem. Leave out --solver to use the default.");
        IpoptNative.OnIteration(problem, callbacks);

        // No output, no banner, and no options from a file in the working folder.
        IpoptNative.Set(problem, "print_level", 0);
        IpoptNative.Set(problem, "sb", "yes");
        IpoptNative.Set(problem, "option_file_name", "");

        IpoptNative.Set(problem, "mu_strategy", "adaptive");
        IpoptNative.Set(problem, "max_iter", limits.Iterations);
        IpoptNative.Set(problem, "tol", 1e-6);
        IpoptNative.Set(problem, "bound_relax_factor", 1e-10);
        IpoptNative.Set(problem, "constr_viol_tol", SuccessiveLp.FeasibilityTolerance);
        IpoptNative.Set(problem, "acceptable_tol", 1e-4);
        IpoptNative.Set(problem, "acceptable_constr_viol_tol", SuccessiveLp.FeasibilityTolerance);
        return problem;
    }
}
