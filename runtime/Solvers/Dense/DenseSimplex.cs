using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers.Dense;

/// <summary>The dual simplex for small stages, on an explicit tableau. This part builds the tableau and its rows for cuts.</summary>
internal sealed unsafe partial class DenseSimplex : CurveSimplex
{
    /// <summary>The largest tableau. Beyond it, factoring the basis is faster.</summary>
    private const int MostEntries = 1 << 16;

    /// <summary>The most rows or columns of a tableau.</summary>
    private const int MostLines = 1024;

    /// <summary>By columns, each <see cref="CurveSimplex.height"/> long.</summary>
    private readonly double* tableau;

    public DenseSimplex() : base(MostLines, seats: MostLines, valueTolerance: 1e-10, leastPriceTolerance: 0)
    {
        tableau = Allocate<double>(MostEntries);
        touched = Allocate<int>(MostLines);
        pivotRow = Allocate<double>(MostLines);
        ratio = Allocate<double>(MostLines);
        allButOne = Allocate<long>(2 * MostLines) + MostLines;
        new Span<long>(allButOne - MostLines, 2 * MostLines).Fill(-1);
        allButOne[0] = 0;
    }

    public static bool Fits(CompactLp lp) => lp.Lines <= MostLines && lp.Width * lp.Height <= MostEntries;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Refactor()
    {
        int h = height;
        new Span<double>(tableau, width * h).Clear();
        double[] entries = Entries;
        for (int i = 0; i < rows; i++)
        {
            for (int k = lp.RowStart[i]; k < lp.RowStart[i + 1]; k++)
                tableau[lp.Column[k] * h + i] = entries[k];
        }
        for (int slot = 0; slot < h - rows; slot++)
        {
            for (int k = 0; k <= states; k++)
                tableau[stateVariable[k] * h + rows + slot] = cutRows[slot * (states + 1) + k];
        }

        for (int i = 0; i < h; i++)
            basic[i] = columns + i;
        for (int j = 0; j < columns; j++)
        {
            nonbasic[j] = j;
            if (place[j] >= 0)
                continue;
            int row = -1;
            double best = SmallestPivot;
            for (int i = 0; i < h; i++)
            {
                if (basic[i] >= columns && place[basic[i]] >= 0 && Math.Abs(tableau[j * h + i]) > best)
                    (row, best) = (i, Math.Abs(tableau[j * h + i]));
            }
            if (row < 0)
                continue;
            for (int k = 0; k < columns; k++)
                pivotRow[k] = tableau[k * h + row];
            Exchange(row, j, 1);
            (basic[row], nonbasic[j]) = (j, basic[row]);
        }

        for (int j = 0; j < columns; j++)
            place[nonbasic[j]] = j;
        for (int i = 0; i < h; i++)
            (place[basic[i]], knotOf[basic[i]]) = (~i, Math.Min(knotOf[basic[i]], lastKnot[basic[i]] - 1));
        Reprice();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Reprice()
    {
        SeatBasics();
        for (int j = 0; j < columns; j++)
        {
            Vector256<double> sum = default;
            for (int i = 0; i < height; i += 4)
                sum = Vector256.MultiplyAddEstimate(Vector256.Load(tableau + j * height + i), Vector256.Load(basicPrice + i), sum);
            SeatByPrice(j, -Vector256.Sum(sum));
        }
    }

    /// <summary>Puts the most violated cut into the tableau, and returns its row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int LoadViolatedCut()
    {
        int slot = TakeViolatedCut();
        if (slot < 0)
            return slot;
        int variable = columns + rows + slot, row = ~place[variable];
        nint h = height, w = columns;
        double* coefficients = cutRows + slot * (states + 1), entries = tableau + row;
        double activity = 0;
        for (nint j = 0; j < w; j++)
            entries[j * h] = 0;
        for (int k = 0; k <= states; k++)
        {
            int at = place[stateVariable[k]];
            double a = coefficients[k];
            if (a == 0)
                continue;
            activity += a * (at < 0 ? basicValue[~at] : nonbasicValue[at]);
            if (at >= 0)
            {
                entries[at * h] += a;
                continue;
            }
            double* source = tableau + ~at;
            for (nint j = 0; j < w; j++)
                entries[j * h] += a * source[j * h];
        }
        basicValue[row] = activity;
        SeatBasic(row, variable, knotOf[variable]);
        return activity < floor[row] ? row : NoViolatedCut;
    }
}
