namespace HydroDsl.Runtime.Results.Audit;

/// <summary>
/// All that the audit knows of one kind of part. A rule states the kind's physics and costs a second time, from the case's data and the
/// result columns alone, so it must share no code with the lowering. Its file registers it with <see cref="AuditRuleAttribute{TRule}"/>.
/// </summary>
/// <remarks>
/// The methods are called in the order in which they stand here, once for each part and stage. One that asks for a missing column or
/// datum ends there, and counts as a failed check. Stated bounds, penalties and final values are checked for every kind alike.
/// One instance serves all runs, so a rule keeps no state.
/// </remarks>
internal abstract class KindRule
{
    /// <summary>Columns that are at least zero unless the case states a lower limit, besides those that are so for every kind.</summary>
    public virtual string[] NonNegativeColumns => [];

    /// <summary>Columns that are zero in a stage in which the part is out of service.</summary>
    public virtual string[] StoppedOutOfService => [];

    /// <summary>What one unit of the part's flow adds to its stock in an hour: 1 from MW to MWh, and 0.0036 from m3/s to hm3.</summary>
    public virtual double StockPerFlowHour => 1;

    /// <summary>Whether an htcoor study keeps the part's equations and limits only for the mean over the scenarios.</summary>
    public virtual bool HoldsOnMeanInHtcoor => false;

    /// <summary>Adds what the part supplies to its area or bus, and how its power follows from its other results.</summary>
    public virtual void AddPower(AuditedPart part) { }

    /// <summary>Adds the balance of what the part stores, and what it takes from or sends to other parts' stocks.</summary>
    public virtual void AddStocks(AuditedPart part) { }

    /// <summary>Adds what the part burns or emits, and its running totals.</summary>
    public virtual void AddTotals(AuditedPart part) { }

    /// <summary>Adds the reserve that the part needs or offers.</summary>
    public virtual void AddReserve(AuditedPart part) { }

    /// <summary>Adds any checks of limits beyond the bounds that the case states on the part's columns.</summary>
    public virtual void AddLimits(AuditedPart part) { }

    /// <summary>Adds the part's costs, by heading. A heading to which no rule adds anything must be zero in the results.</summary>
    public virtual void AddCosts(AuditedPart part) { }
}
