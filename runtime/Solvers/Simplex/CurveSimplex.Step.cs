using System.Runtime.CompilerServices;

namespace HydroDsl.Runtime.Solvers.Simplex;

// The parts of a long dual step that do not touch the tableau. A step brings one basic variable back to its segment, and goes as far
// as pays: on the way, nonbasic variables pass any number of knots, and so may the variable itself.
internal abstract unsafe partial class CurveSimplex
{
    /// <summary>
    /// Moves a nonbasic variable over its next segment, if the leaving variable is still outside its own afterwards.
    /// Otherwise the variable is to enter the basis on that segment.
    /// </summary>
    /// <param name="alpha">Its entry in the leaving row, times the leaving variable's sign.</param>
    /// <param name="change">How far it moved.</param>
    /// <param name="ratio">The dual step at which it reaches its next slope.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected bool TryFlip(int column, double alpha, ref Leaving leaving, out int segment, out double change, out double ratio)
    {
        int variable = nonbasic[column], rises = alpha < 0 ? 1 : 0;
        segment = knotOf[variable] + rises - 1;
        leaving.Excess -= Math.Abs(alpha) * (knots[segment + 1].Point - knots[segment].Point);
        if (leaving.Excess <= 0)
        {
            change = ratio = 0;
            return false;
        }
        double before = nonbasicValue[column];
        SeatNonbasic(column, variable, segment + rises);
        change = nonbasicValue[column] - before;
        ratio = (price[column] - knots[segment + 2 * rises - 1].Slope) / alpha;
        return true;
    }

    /// <summary>Completes a pivot, in which the entering variable moved by <paramref name="move"/> and the prices by <paramref name="step"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Swap(int row, int column, int segment, in Leaving leaving, double move, double step)
    {
        int entering = nonbasic[column];
        (basic[row], nonbasic[column], place[entering], place[leaving.Variable]) = (entering, leaving.Variable, ~row, column);
        (basicValue[row], price[column]) = (nonbasicValue[column] + move, leaving.Price + leaving.Sign * step);
        SeatBasic(row, entering, segment);
        SeatNonbasic(column, leaving.Variable, leaving.Target);
    }

    /// <summary>The basic variable that a step brings back.</summary>
    protected struct Leaving
    {
        private readonly int up;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Leaving(CurveSimplex simplex, int row) : this(simplex, row, simplex.basicValue[row] > simplex.ceiling[row] ? 1 : 0)
        {
        }

        /// <param name="up">1 if it leaves by the upper end of its segment, and 0 by the lower.</param>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Leaving(CurveSimplex simplex, int row, int up)
        {
            (Variable, Price) = (simplex.basic[row], simplex.basicPrice[row]);
            this.up = up;
            (Sign, Target) = (2 * up - 1, simplex.knotOf[Variable] + up);
            Excess = double.MaxNative(simplex.basicValue[row] - simplex.ceiling[row], simplex.floor[row] - simplex.basicValue[row]);
            Room = Sign * (simplex.knots[NextSegment].Slope - Price);
        }

        public readonly int Variable { get; }

        /// <summary>Its price before the step.</summary>
        public readonly double Price { get; }

        /// <summary>1 if it is above its segment, and -1 if below.</summary>
        public readonly double Sign { get; }

        /// <summary>The knot that it is being brought to.</summary>
        public int Target { readonly get; private set; }

        /// <summary>How far it still is from there, less the tolerance.</summary>
        public double Excess { readonly get; set; }

        /// <summary>The dual step at which its price reaches the slope beyond that knot.</summary>
        public double Room { readonly get; private set; }

        public readonly int NextSegment => Target + up - 1;

        /// <summary>Aims at the next knot, if it lies beyond that too. Otherwise it is to stay basic, on the next segment.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool PassKnot(CurveSimplex simplex)
        {
            Breakpoint* segment = simplex.knots + NextSegment;
            if ((Excess -= segment[1].Point - segment->Point) <= 0)
                return false;
            Target += 2 * up - 1;
            Room = Sign * (simplex.knots[NextSegment].Slope - Price);
            return true;
        }
    }
}
