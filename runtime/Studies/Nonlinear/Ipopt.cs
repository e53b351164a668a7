using System.Diagnostics;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>Solves a program with Ipopt's interior-point method.</summary>
internal sealed unsafe class Ipopt
{
    /// <summary>Its usual linear solver, MUMPS, keeps global state.</summary>
    private static readonly Lock OneAtATime = new();

    private readonly NonlinearProgram program;
    private readonly SolverLimits limits;
    private readonly Jacobian jacobian;
    private readonly Hessian hessian;
    private readonly long began = Stopwatch.GetTimestamp();
    private volatile int iterations;

    private Ipopt(NonlinearProgram program, SolverLimits limits) => (this.program, this.limits, jacobian, hessian) = (program, limits, new Jacobian(program), new Hessian(program));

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

    private static Ipopt Of(nint user) => (Ipopt)GCHandle.FromIntPtr(user).Target!;

    [UnmanagedCallersOnly]
    private static int Objective(int n, double* x, byte isNew, double* value, nint user)
    {
        *value = Of(user).program.Objective(new(x, n));
        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Gradient(int n, double* x, byte isNew, double* gradient, nint user)
    {
        Of(user).program.Lp.Cost.CopyTo(new Span<double>(gradient, n));
        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Rows(int n, double* x, byte isNew, int m, double* activity, nint user)
    {
        Jacobian jacobian = Of(user).jacobian;
        jacobian.Evaluate(new(x, n));
        jacobian.Activity.CopyTo(new Span<double>(activity, m));
        return Array.TrueForAll(jacobian.Activity, double.IsFinite) ? 1 : 0;
    }

    [UnmanagedCallersOnly]
    private static int FirstDerivatives(int n, double* x, byte isNew, int m, int count, int* rows, int* columns, double* values, nint user)
    {
        Jacobian jacobian = Of(user).jacobian;
        if (values != null)
        {
            jacobian.Evaluate(new(x, n));
            jacobian.Value.CopyTo(new Span<double>(values, count));
            return Array.TrueForAll(jacobian.Value, double.IsFinite) ? 1 : 0;
        }
        jacobian.Column.CopyTo(new Span<int>(columns, count));
        for (int i = 0; i < m; i++)
            new Span<int>(rows, count)[jacobian.RowStart[i]..jacobian.RowStart[i + 1]].Fill(i);
        return 1;
    }

    [UnmanagedCallersOnly]
    private static int SecondDerivatives(int n, double* x, byte isNew, double objectiveWeight, int m, double* weights, byte areNew, int count, int* rows, int* columns, double* values, nint user)
    {
        Hessian hessian = Of(user).hessian;
        if (values != null)
            hessian.Evaluate(new(x, n), new(weights, m), new(values, count));
        for (int k = 0; values == null && k < count; k++)
            (rows[k], columns[k]) = hessian.Entries[k];
        return 1;
    }

    [UnmanagedCallersOnly]
    private static int Iteration(int mode, int count, double objective, double primal, double dual, double mu, double step, double shift, double dualStep, double primalStep, int trials, nint user)
    {
        Ipopt self = Of(user);
        self.iterations = count;
        return self.limits.Cancel.IsCancellationRequested || Stopwatch.GetElapsedTime(self.began).TotalSeconds > self.limits.Seconds ? 0 : 1;
    }

    private NonlinearSolution Solve(double[] x)
    {
        LinearProgram lp = program.Lp;
        var multipliers = new double[lp.Rows];
        nint problem = Create();
        var self = GCHandle.Alloc(this);
        int verdict;
        try
        {
            fixed (double* values = x, duals = multipliers)
                verdict = IpoptNative.Solve(problem, values, duals, GCHandle.ToIntPtr(self));
        }
        finally
        {
            IpoptNative.Free(problem);
            self.Free();
        }
        limits.Cancel.ThrowIfCancellationRequested();
        var (status, reason) = IpoptExits.Judge((IpoptExit)verdict);
        double[] rowDuals = Array.ConvertAll(multipliers, multiplier => -multiplier);
        return new NonlinearSolution(status, x, rowDuals, iterations, 0) { Reason = reason };
    }

    private nint Create()
    {
        LinearProgram lp = program.Lp;
        nint problem;
        fixed (double* lower = lp.Lower.ToArray(), upper = lp.Upper.ToArray(), rowLower = lp.RowLower.ToArray(), rowUpper = lp.RowUpper.ToArray())
        {
            problem = IpoptNative.Create(lp.Columns, lower, upper, lp.Rows, rowLower, rowUpper, jacobian.Column.Length, hessian.Entries.Length,
            [
                (nint)(delegate* unmanaged<int, double*, byte, double*, nint, int>)&Objective,
                (nint)(delegate* unmanaged<int, double*, byte, int, double*, nint, int>)&Rows,
                (nint)(delegate* unmanaged<int, double*, byte, double*, nint, int>)&Gradient,
                (nint)(delegate* unmanaged<int, double*, byte, int, int, int*, int*, double*, nint, int>)&FirstDerivatives,
                (nint)(delegate* unmanaged<int, double*, byte, double, int, double*, byte, int, int*, int*, double*, nint, int>)&SecondDerivatives,
            ]);
        }
        if (problem == 0)
            throw new StudyException(RunStatus.SolverFailed, "Ipopt rejected the problem. Leave out --solver to use the default.");
        IpoptNative.OnIteration(problem, (nint)(delegate* unmanaged<int, int, double, double, double, double, double, double, double, double, int, nint, int>)&Iteration);
        IpoptNative.Set(problem, "print_level", 0);
        IpoptNative.Set(problem, "sb", "yes");
        IpoptNative.Set(problem, "option_file_name", "");
        IpoptNative.Set(problem, "mu_strategy", "adaptive");
        IpoptNative.Set(problem, "max_iter", limits.Iterations);
        IpoptNative.Set(problem, "tol", 1e-6);
        IpoptNative.Set(problem, "bound_relax_factor", 1e-10);
        IpoptNative.Set(problem, "constr_viol_tol", SuccessiveLp.Feasible);
        IpoptNative.Set(problem, "acceptable_tol", 1e-4);
        IpoptNative.Set(problem, "acceptable_constr_viol_tol", SuccessiveLp.Feasible);
        return problem;
    }
}
