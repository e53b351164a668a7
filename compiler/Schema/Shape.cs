namespace HydroDsl.Compiler.Schema;

/// <summary>The sort of value that an attribute takes.</summary>
internal enum Shape
{
    /// <summary>One value for the whole horizon.</summary>
    Constant,

    /// <summary>Data with one value per stage.</summary>
    PerStage,

    /// <summary>Data that may also differ between a stage's blocks or steps.</summary>
    PerStep,

    /// <summary>One whole number.</summary>
    Integer,

    /// <summary>A day of the calendar, with any time of day.</summary>
    Date,

    /// <summary>The name of a time zone, in quotes.</summary>
    Zone,

    /// <summary>The code of a currency, in quotes.</summary>
    Currency,

    /// <summary>One of the words in <see cref="AttributeSpec.Choices"/>.</summary>
    Option,

    /// <summary>The name of a declaration, of one of the kinds in <see cref="AttributeSpec.Choices"/>.</summary>
    Reference,

    /// <summary>A name, an indexed name without its index, or a list of these.</summary>
    References,

    /// <summary>A curve. A constant is a flat one.</summary>
    Curve,

    /// <summary>A stage's number, a range of numbers or dates, or a list of these.</summary>
    Stages,

    /// <summary>A length of time, or a list of them.</summary>
    Spans,

    /// <summary><c>true</c> or <c>false</c>.</summary>
    Truth,

    /// <summary>The name of a node or state of the same scenarios.</summary>
    Local,

    /// <summary>A risk measure, such as <c>cvar(…)</c>.</summary>
    Risk,

    /// <summary>A study, or the path of a policy file.</summary>
    Policy,
}
