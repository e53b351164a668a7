lexer grammar HydroLexer;

options { superClass = HydroLexerBase; }

// UNIT depends on the token before it, so HydroLexerBase reads it. The compiler turns the NEWLINEs and SEMICOLONs
// that end statements into END, since that takes knowing which brackets match.
tokens { UNIT, END, HOLE_CLOSE }

LET: 'let';
PARAM: 'param';
IMPORT: 'import';
FOR: 'for';
IN: 'in';
IF: 'if';
ELSE: 'else';
AND: 'and';
OR: 'or';
NOT: 'not';
AS: 'as';
AFTER: 'after';
PENALTY: 'penalty';
TRUE: 'true';
FALSE: 'false';

DATE: Digit Digit Digit Digit '-' Digit Digit '-' Digit Digit (('T' | [ \t]+) TimeOfDay)?;
NUMBER: Digit+ ('.' Digit+)? ([eE] [+-]? Digit+)?;
NAME: [\p{L}_] [\p{L}\p{M}\p{Nd}_]*;
QUOTE: '"' -> pushMode(TEXT);

ARROW: '->';
DOTS: '..';
EQUAL: '==';
UNEQUAL: '!=';
AT_MOST: '<=';
AT_LEAST: '>=';
LESS: '<';
GREATER: '>';
ASSIGN: '=';
PLUS: '+';
MINUS: '-';
STAR: '*';
SLASH: '/';
CARET: '^';
DOT: '.';
COMMA: ',';
COLON: ':';
SEMICOLON: ';';
OPEN_PAREN: '(';
CLOSE_PAREN: ')';
OPEN_BRACKET: '[';
CLOSE_BRACKET: ']';
OPEN_BRACE: '{';
CLOSE_BRACE: '}';

NEWLINE: [\r\n]+;
SPACE: [ \t\f\p{Zs}]+ -> skip;
LINE_COMMENT: '//' ~[\r\n]* -> channel(HIDDEN);
BLOCK_COMMENT: '/*' CommentBody '*'+ '/' -> channel(HIDDEN);
OPEN_COMMENT: '/*' CommentBody '*'* EOF;
UNKNOWN: .;

fragment Digit: [0-9];
fragment TimeOfDay: Digit Digit? ':' Digit Digit (':' Digit Digit)?;
fragment CommentBody: (~'*' | '*'+ ~[*/])*;

mode TEXT;

ESCAPE: '""' | '{{' | '}}';
CHARACTERS: ~["{}\r\n]+ | '}';
HOLE_OPEN: '{' -> pushMode(DEFAULT_MODE);
UNQUOTE: '"' -> popMode;
TEXT_NEWLINE: [\r\n]+ -> type(NEWLINE);
