using System.ComponentModel;

namespace HydroDsl.Compiler.Diagnostics;

/// <summary>Every diagnostic's stable number. The descriptions make the reference page. Those from 6000 are warnings.</summary>
internal enum Code
{
    // From 1000: the text.

    [Description("The text does not follow the grammar.")]
    Syntax = 1001,

    [Description("A brace, quote or comment is not closed, or a brace closes nothing.")]
    Unclosed = 1002,

    [Description("A number or date cannot be represented.")]
    BadLiteral = 1003,

    [Description("A unit is unknown or malformed.")]
    BadUnit = 1004,

    [Description("The case exceeds one of the limits.")]
    Limit = 1005,

    // From 2000: names and values.

    [Description("A name is not declared.")]
    UnknownName = 2001,

    [Description("A name is declared twice.")]
    DuplicateName = 2002,

    [Description("A value depends on itself.")]
    ValueCycle = 2003,

    [Description("A value has the wrong dimension.")]
    WrongDimension = 2004,

    [Description("A value is of the wrong sort, such as text for a number.")]
    WrongType = 2005,

    [Description("A list or series has the wrong number of values.")]
    WrongLength = 2006,

    [Description("An index is outside its list or table, or names no declared entity.")]
    BadIndex = 2007,

    [Description("Arithmetic gives no finite number.")]
    NotFinite = 2008,

    [Description("A function or curve gets the wrong arguments.")]
    BadCall = 2009,

    [Description("A constraint is not linear in variables, or has none.")]
    NotLinear = 2010,

    [Description("A series or step needs something that the horizon lacks.")]
    HorizonLacks = 2011,

    // From 3000: files and tables.

    [Description("A file is missing or cannot be read.")]
    Unreadable = 3001,

    [Description("A file is binary, or its encoding is unknown or mixed.")]
    NotText = 3002,

    [Description("Files import each other in a cycle.")]
    ImportCycle = 3003,

    [Description("A table is malformed.")]
    BadTable = 3004,

    [Description("A table has no such column, or has it twice.")]
    UnknownColumn = 3005,

    [Description("A cell that is used is empty, NA or not a number.")]
    BadCell = 3006,

    [Description("A table can be read in more than one way, and an option must say which.")]
    AmbiguousTable = 3007,

    [Description("The timestamps of a series repeat, have a gap or do not cover the horizon.")]
    BadTimes = 3008,

    // From 4000: declarations and their attributes.

    [Description("A kind or variant is unknown.")]
    UnknownKind = 4001,

    [Description("An attribute is unknown.")]
    UnknownAttribute = 4002,

    [Description("A statement or declaration is in the wrong place, or in the wrong form.")]
    Misplaced = 4003,

    [Description("An attribute is set twice.")]
    DuplicateAttribute = 4004,

    [Description("Something required is missing.")]
    Missing = 4005,

    [Description("A value is outside its range.")]
    OutOfRange = 4006,

    [Description("A lower bound is above an upper bound.")]
    CrossedBounds = 4007,

    [Description("Water flows in a cycle, or a plant has two plants downstream.")]
    BadCascade = 4008,

    [Description("Probabilities or block shares do not sum to 1.")]
    BadSum = 4009,

    [Description("Two settings exclude each other.")]
    Conflict = 4010,

    // From 5000: running a study, and failures of hydro itself.

    [Description("The case is infeasible.")]
    Infeasible = 5001,

    [Description("The case is unbounded.")]
    Unbounded = 5002,

    [Description("The study ended without a solution for another reason.")]
    NoSolution = 5003,

    [Description("A warning: the results fail the audit against the case.")]
    FailedAudit = 5004,

    [Description("A warning: there is another reason to doubt the results.")]
    DoubtfulResults = 5005,

    [Description("The compiler failed while it checked a case for an editor. This is a bug in hydro.")]
    Internal = 5999,

    // From 6000: warnings.

    [Description("A reservoir has no final bound or value, so the study will empty it.")]
    NoFinalCondition = 6001,

    [Description("Something is declared but has no effect.")]
    NoEffect = 6002,

    [Description("A plant has no limit on its output.")]
    NoCapacity = 6003,

    [Description("A deficit tier is cheaper than a thermal plant, so load is shed before the plant runs.")]
    CheapDeficit = 6004,

    [Description("The numbers of a table with one column could be read with either decimal mark.")]
    AmbiguousDecimals = 6005,

    [Description("A unit's initial power is outside its range.")]
    InitialOutsideRange = 6020,

    [Description("A file is not Unicode, and is read as Windows-1252.")]
    LegacyEncoding = 6030,

    [Description("The last row of a table looks like a total.")]
    TotalRow = 6031,

    [Description("A table has a header, but no rows.")]
    NoRows = 6032,

    [Description("A cell is merged, holds an error or a formula without its value, or has a number such as -9999.")]
    DoubtfulCell = 6033,

    [Description("The rows of a series may not lie at the times that are meant.")]
    DoubtfulTimes = 6034,

    [Description("A unit is likely a slip, such as mW, or differs from the one in a column's header.")]
    DoubtfulUnit = 6035,

    [Description("A power, flow, volume, price or productivity has a size that no real system has.")]
    ImplausibleSize = 6036,
}
