"""Forms of given names that the `nicknames` package, which is English, does not have."""

from streamer.values.text import phrases

# Each name, then its short forms, its abbreviations and the forms that it takes abroad.
SHORT_FORMS = phrases("""
    William Wm, Charles Chas, James Jas, Thomas Thos, George Geo, John Jno, Robert Robt Robbie,
    Richard Richd, Samuel Saml, Edward Edwd, Margaret Margt, Stephen Steven,
    Leigh Lee, Sean Shawn Shaun,
    José Pepe Zé Zeca, Josefa Pepa, Francisco Paco Pancho Curro Chico Fco, Jesús Chuy Chus,
    Ignacio Nacho, Enrique Quique Kike, Guillermo Memo, Eduardo Lalo Dudu, Manuel Manolo,
    Roberto Beto, Alberto Beto, Luis Lucho, Antonio Toño Toni, Dolores Lola, Guadalupe Lupe Lupita,
    Concepción Concha Conchita, Rosario Charo, Mercedes Merche, Graciela Chela, Isabel Chabela,
    Giuseppe Beppe Peppe Pino, Giovanni Gianni Nanni, Luigi Gigi, Salvatore Totò, Vincenzo Enzo,
    Domenico Mimmo, Francesco Ciccio, Josef Sepp Jupp, Johannes Hans Hannes Jan, Johann Hans,
    Friedrich Fritz, Heinrich Heinz Heiner, Nikolaus Klaus, Joachim Achim Jochen, Ursula Uschi,
    Margarete Grete Gretel, Cornelis Kees Cor, Hendrik Henk, Willem Wim Pim, Lars Lasse,
    Katarzyna Kasia, Małgorzata Gosia, Joanna Asia, Barbara Basia, Aleksandra Ola, Jakub Kuba,
    Tomasz Tomek, Piotr Piotrek, Wojciech Wojtek, Krzysztof Krzysiek, Jan Janek Honza,
    István Pista, László Laci, Erzsébet Erzsi,
    Александр Саша Шура Саня, Alexander Sasha Sascha, Олександр Саша Сашко, Alexandra Sasha,
    Александра Саша, Алексей Алёша Лёша, Alexei Alyosha, Дмитрий Дима Митя Дмитро, Dmitry Dima,
    Dmitri Dima, Михаил Миша Михайло Mykhailo, Владимир Володя Вова Володимир Volodymyr,
    Николай Коля Микола Mykola, Nikolai Kolya Mykola, Иван Ваня, Сергей Серёжа, Sergei Seryozha,
    Евгений Женя Євген Yevhen, Евгения Женя, Павел Паша Павло, Пётр Петя Петро, Константин Костя,
    Екатерина Катя Katia Катерина Kateryna, Мария Маша, Maria Masha, Наталья Наташа,
    Natalia Natasha, Анастасия Настя, Anastasia Nastya, Елена Лена, Татьяна Таня Тетяна Tetiana,
    Tatiana Tanya, Ольга Оля, Анна Аня Ганна Hanna, Дарья Даша, Людмила Люда Мила,
    Georgios Giorgos Yorgos, Ioannis Giannis Yannis, Konstantinos Kostas,
    Muhammad Mohd Md Muhd Mhd, Mohammad Mohd Md, Mohammed Mohd Md, Mohamed Mohd Md Mhd,
    Yusuf Youssef Yousef Yousuf Yousif
""")
